# Li (2025), section 3.5.1: the tail found, and the CVaR, at each safety margin. Runs that differ only in it share their model.
name: study-margin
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
scenarios: {count: 10000}
procedure:
  two_stage: {pilot_inner: 100, inner: 500, sampling: plain}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sweep:
    - {field: procedure.two_stage.metamodel.kind, values: [quadratic, lstm, delta_surface]}
    - {field: procedure.two_stage.safety_margin, values: [0, 0.05, 0.1]}
