# Sampling error is 0.38 of the variance of the losses.
market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity:
  rider: gmwb
  period: month
  term: 60
  premium: 1000
  gross_fee: 0.002
  net_fee: 0.001
  withdrawal_rate: 0.016
  ratchet: true
  lapse: {model: dynamic, base: [{from: 0, rate: 0.004}, {from: 36, rate: 0.008}]}
hedge: {strategy: delta, delta: frozen_lapse}
procedure: {standard: {inner: 41, sampling: plain}}
scenarios: {count: 200}
