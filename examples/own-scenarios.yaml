# A three-year maturity benefit along the scenarios of a file. The market is still needed: the hedger's deltas come from it.
name: own-scenarios
market:
  per: year
  rate: 0.03
  gbm: {drift: 0.07, volatility: 0.18}
annuity: {rider: gmmb, period: year, term: 3, premium: 1000, gross_fee: 0.02, net_fee: 0.015}
hedge: {strategy: delta, cost: 0.002}
scenarios: {file: stress-scenarios.csv}
measures: [{mean: {}}]
