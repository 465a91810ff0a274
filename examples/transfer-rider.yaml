# Li (2025), table 4.3 and figure 4.5: a GMWB learnt from a GMMB, and the tail that two-stage then finds at each margin.
name: transfer-rider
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
  two_stage: {pilot_scenarios: 2000, pilot_inner: 100, inner: 200}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sources:
    - name: gmmb
      set:
        annuity.rider: gmmb
        annuity.withdrawal_rate: null
        annuity.ratchet: false
        procedure: {single_stage: {metamodel: {kind: lstm}}}
    - name: extensive
      set:
        procedure: {single_stage: {metamodel: {kind: lstm}}}
  sweep:
    - field: procedure.two_stage.metamodel
      values:
        - {kind: lstm}
        - {kind: lstm, transfer: {from: gmmb, method: fine_tune}}
        - {kind: lstm, transfer: {from: gmmb, method: freeze}}
        - {model: extensive}
        - {kind: delta_surface}
    - field: procedure.two_stage.safety_margin
      values: [0, 0.02, 0.05, 0.1]
