# Right: the levels start a year after today (spot 250) and differ between scenarios, so the first date is not a common start: warn, as is done for periods numbered from 1, and allow a start level. From 250 the mean loss is 63.5959 (mean of e^-0.09 (1000 - 1000 S3/250)+)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: year, term: 3, premium: 1000}
scenarios: {file: levels-no-start.csv}
measures: [{mean: {}}]
# warning first levels .* differ .* set start_level
