# A GMMB under regime switching, learnt from the same contract under geometric Brownian motion, by an LSTM and by a delta surface.
name: transfer-market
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
  single_stage: {pilot_scenarios: 2000, pilot_inner: 100, metamodel: {kind: lstm}}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sources:
    - name: gbm
      set:
        market.gbm: {mean_log_return: 0.00375, volatility: 0.0457}
        procedure.single_stage.pilot_scenarios: 20000
    - name: surface
      set:
        market.gbm: {mean_log_return: 0.00375, volatility: 0.0457}
        procedure: single_stage
  sweep:
    - field: procedure.single_stage.metamodel
      values:
        - {kind: lstm}
        - {kind: lstm, transfer: {from: gbm, method: fine_tune}}
        - {kind: lstm, transfer: {from: gbm, method: freeze}}
        - {kind: delta_surface}
        - {transfer: {from: surface, method: fine_tune}}
