# The tail of the loss on a delta-hedged withdrawal benefit (GMWB): the contract and market of Li (2025), chapter 3.
name: gmwb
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
  gross_fee: 0.002 # taken from the fund each month
  net_fee: 0.001 # the part that the insurer earns
  withdrawal_rate: 0.00375 # of the guarantee, each month
  ratchet: true
  lapse: {model: dynamic, base: [{from: 0, rate: 0.00417}, {from: 84, rate: 0.00833}]}
hedge: {strategy: delta, delta: frozen_lapse}
scenarios: {count: 100000} # or your own: {file: scenarios.csv}
procedure: {exact: {}} # for nested simulation, see gmwb-nested.yaml and two-stage.yaml
measures: [{cvar: 0.95}, {var: 0.95}, {mean: {}}, {sd: {}}]
