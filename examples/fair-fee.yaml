# The net fee at which a ten-year GMWB is worth nothing. The gross fee moves one for one with it.
name: fair-fee
market:
  per: year
  rate: 0.05
  gbm: {drift: 0.08, volatility: 0.2}
annuity:
  rider: gmwb
  period: quarter
  term: 40
  premium: 100
  withdrawal_rate: 0.025
solve: {fee: net_fee}
