# Sampling error is 0.017 of the variance of the losses.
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
  term: 60
  premium: 1000
  gross_fee: 0.002
  net_fee: 0.001
  withdrawal_rate: 0.016
  ratchet: true
  lapse: {model: dynamic, base: [{from: 0, rate: 0.004}, {from: 36, rate: 0.008}]}
hedge: {strategy: delta}
procedure: {standard: {inner: 40}}
scenarios: {count: 200}
