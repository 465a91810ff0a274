# Sampling error is 0.014 of the variance of the losses.
market:
  per: year
  rate: 0.03
  heston: {drift: 0.07, long_run_variance: 0.04, mean_reversion: 2, volatility_of_variance: 0.3, correlation: -0.7}
annuity: {rider: gmdb, period: quarter, term: 20, premium: 1000, ratchet: true, age: 80, mortality: {table: gompertz_makeham}}
hedge: {strategy: delta}
procedure: {standard: {inner: 40}}
scenarios: {count: 200}
