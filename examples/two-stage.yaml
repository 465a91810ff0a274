# The GMWB's tail from a cheap pilot, a delta surface, and inner paths for the worst scenarios only.
name: two-stage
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
hedge: {strategy: delta, delta: frozen_lapse}
scenarios: {count: 20000}
procedure:
  two_stage: {inner: 1000, metamodel: {kind: delta_surface}} # it finds its own margin, unless safety_margin is given
measures: [{cvar: 0.95}, {var: 0.95}]
