# No exact engine covers Heston, so with no procedure this runs two-stage on the delta surface, with a sampled audit.
name: heston
seed: 1
market:
  per: year
  rate: 0.024
  heston: {drift: 0.07, long_run_variance: 0.03, mean_reversion: 2, volatility_of_variance: 0.35, correlation: -0.7}
annuity:
  rider: gmwb
  period: month
  term: 240
  premium: 1000
  guarantee: 1000
  gross_fee: 0.002
  net_fee: 0.001
  withdrawal_rate: 0.00375
  ratchet: true
  lapse: {model: dynamic, base: [{from: 0, rate: 0.00417}, {from: 84, rate: 0.00833}]}
hedge: {strategy: delta}
scenarios: {count: 10000}
measures: [{cvar: 0.95}]
