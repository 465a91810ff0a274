# Li (2025), figure 6.4: PPO against recurrent PPO on a GMMB under regime switching, at a cost of 0.005.
name: published-ppo
seed: 1
market:
  per: month
  rate: 0.002
  regime_switching:
    regimes:
      - {mean_log_return: 0.0085, volatility: 0.035, leave: 0.04}
      - {mean_log_return: -0.02, volatility: 0.08, leave: 0.2}
annuity: {rider: gmmb, period: month, term: 240, premium: 1000, gross_fee: 0.002, net_fee: 0.001}
hedge: {strategy: ppo, cost: 0.005, training: {start: random}}
scenarios: {count: 100000}
measures: [{var: 0.95}, {cvar: 0.95}]
study:
  repetitions: 1
  sweep:
    - {field: hedge.strategy, values: [ppo, recurrent_ppo]}
