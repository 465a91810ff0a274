# PPO against recurrent PPO on a GMWB: shown everything, without the regime, and without the model's delta and liability as well.
# The agents start from random weights, so that the tuned band gives none of them a lead.
name: hedge-study-memory
seed: 1
market:
  per: month
  rate: 0.002
  regime_switching:
    regimes:
      - {mean_log_return: 0.0085, volatility: 0.035, leave: 0.04}
      - {mean_log_return: -0.02, volatility: 0.08, leave: 0.2}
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
hedge: {strategy: ppo, cost: 0.02, drift: robust, training: {epochs: 50, start: random}}
scenarios: {count: 50000}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sweep:
    - {field: hedge.strategy, values: [ppo, recurrent_ppo]}
    - {field: hedge.withhold, values: [[], [regime], [delta, liability, regime]]}
