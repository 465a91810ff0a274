# The band, deep hedging and PPO on a GMMB, at three trading costs.
name: hedge-study-costs
seed: 1
market:
  per: month
  rate: 0.002
  gbm: {mean_log_return: 0.00375, volatility: 0.0457627}
annuity: {rider: gmmb, period: month, term: 240, premium: 1000, guarantee: 1000, gross_fee: 0.002, net_fee: 0.001}
hedge: {strategy: deep, drift: robust}
scenarios: {count: 100000}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sweep:
    - {field: hedge.strategy, values: [band, deep, ppo]}
    - {field: hedge.cost, values: [0.001, 0.005, 0.02]}
