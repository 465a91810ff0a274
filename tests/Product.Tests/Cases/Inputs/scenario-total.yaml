# Right: the last row is named as a total, as in a book; without it the mean loss is 165.1169 (mean of e^-0.09 (1000 - 1000 x product of growth)+)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: year, term: 3, premium: 1000}
scenarios: {file: scenario-total.csv}
measures: [{mean: {}}]
# expect measures.0.value = 165.1169 +- 0.001
# warning total or average on line 11 is left out
