# Right: from 250 the mean loss is 63.5959 (mean of e^-0.09 (1000 - 1000 S3/250)+)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: year, term: 3, premium: 1000}
scenarios: {file: levels-no-start.csv, start_level: 250}
measures: [{mean: {}}]
# expect measures.0.value = 63.5959 +- 0.001
# silent
