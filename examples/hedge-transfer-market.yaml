# A PPO agent for a GMMB under Heston, learnt in four ways from one under geometric Brownian motion. Each is set against training from scratch.
# The agents start from random weights, so that the tuned band gives none of them a lead.
name: hedge-transfer-market
seed: 1
market:
  per: year
  rate: 0.024
  heston: {drift: 0.07, long_run_variance: 0.03, mean_reversion: 2, volatility_of_variance: 0.35, correlation: -0.7}
annuity: {rider: gmmb, period: month, term: 240, premium: 1000, guarantee: 1000, gross_fee: 0.002, net_fee: 0.001}
hedge: {strategy: ppo, cost: 0.02, drift: robust, training: {epochs: 40, updates: 1, start: random}}
scenarios: {count: 20000}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sources:
    - name: gbm
      set:
        market.gbm: {drift: 0.0575, volatility: 0.1585}
        hedge.training.updates: 3
  sweep:
    - field: hedge.transfer
      values:
        - {from: gbm, method: fine_tune}
        - {from: gbm, method: features}
        - {from: gbm, method: distil}
        - {from: gbm, method: shaping}
