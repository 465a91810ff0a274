# Li (2025), section 4.3.4: a GMMB and a GMWB of 2,000 scenarios each, trained alone and together. Then Algorithm 7, for a new withdrawal rate.
name: transfer-multi-task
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
  single_stage: {pilot_scenarios: 2000, pilot_inner: 100, metamodel: {kind: lstm}}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sources:
    - name: gmmb
      set:
        annuity.rider: gmmb
        annuity.withdrawal_rate: null
        annuity.ratchet: false
    - name: both
      set:
        procedure.single_stage.metamodel.transfer: {from: gmmb, method: multi_task}
  sweep:
    - field: annuity.withdrawal_rate
      values: [0.00375, 0.0045]
    - field: procedure.single_stage.metamodel.transfer
      values:
        - {method: scratch}
        - {from: gmmb, method: multi_task}
        - {from: both, method: combined}
