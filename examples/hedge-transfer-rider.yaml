# Deep hedging of a GMWB, learnt in three ways from that of a GMMB in the same market. Each is set against training from scratch.
# The agents start from random weights, so that the tuned band gives none of them a lead.
name: hedge-transfer-rider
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
hedge: {strategy: deep, cost: 0.02, drift: robust, training: {epochs: 50, updates: 2, start: random}}
scenarios: {count: 20000}
measures: [{cvar: 0.95}]
study:
  repetitions: 3
  sources:
    - name: gmmb
      set:
        annuity: {rider: gmmb, period: month, term: 240, premium: 1000, gross_fee: 0.002, net_fee: 0.001}
        hedge.training.updates: 4
  sweep:
    - field: hedge.transfer
      values:
        - {from: gmmb, method: fine_tune}
        - {from: gmmb, method: features}
        - {from: gmmb, method: distil}
