# Right: the two spellings are one scenario, or the message says that they differ only in case; mean loss 165.1169 (mean of e^-0.09 (1000 - 1000 x product of growth)+)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: year, term: 3, premium: 1000}
scenarios: {file: id-spelling.csv}
measures: [{mean: {}}]
# refusal differ only in letter case
