# Li (2025), table 4.2: a GMMB with dynamic lapse, learnt from one with no lapse, and from one adapted in turn to static lapse.
name: transfer-lapse
seed: 1
market:
  per: month
  rate: 0.002
  regime_switching:
    regimes:
      - {mean_log_return: 0.0085, volatility: 0.035, leave: 0.04}
      - {mean_log_return: -0.02, volatility: 0.08, leave: 0.2}
annuity:
  rider: gmmb
  period: month
  term: 240
  premium: 1000
  guarantee: 1000
  gross_fee: 0.002
  net_fee: 0.001
  lapse: {model: dynamic, base: [{from: 0, rate: 0.00417}, {from: 84, rate: 0.00833}]}
hedge: {strategy: delta, delta: frozen_lapse}
scenarios: {count: 20000}
procedure:
  single_stage: {pilot_scenarios: 2000, pilot_inner: 100, sampling: plain, metamodel: {kind: lstm}}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sources:
    - name: none
      set:
        annuity.lapse: null
        procedure.single_stage.pilot_scenarios: 20000
    - name: static
      set:
        annuity.lapse.model: static
        procedure.single_stage.metamodel.transfer: {from: none, method: fine_tune}
        procedure.single_stage.pilot_scenarios: 20000
    - name: extensive
      set:
        procedure.single_stage.pilot_scenarios: 20000
  sweep:
    - field: procedure.single_stage.metamodel
      values:
        - {kind: lstm}
        - {kind: lstm, transfer: {from: none, method: fine_tune}}
        - {kind: lstm, transfer: {from: none, method: freeze}}
        - {kind: lstm, transfer: {from: static, method: fine_tune}}
        - {kind: lstm, transfer: {from: static, method: freeze}}
        - {model: extensive}
        - {kind: delta_surface}
