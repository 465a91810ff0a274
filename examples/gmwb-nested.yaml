# The contract of gmwb.yaml by nested simulation: 500 fresh inner paths at every date of every scenario.
# The result shows the bias from inner noise, and sets the answer beside the exact engine's.
name: gmwb-nested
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
  gross_fee: 0.002
  net_fee: 0.001
  withdrawal_rate: 0.00375
  ratchet: true
  lapse: {model: dynamic, base: [{from: 0, rate: 0.00417}, {from: 84, rate: 0.00833}]}
hedge: {strategy: delta, delta: frozen_lapse}
scenarios: {count: 5000}
procedure: {standard: {inner: 500}}
measures: [{cvar: 0.95}, {var: 0.95}]
