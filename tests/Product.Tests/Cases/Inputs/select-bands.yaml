# Right: select rates are given every fifth issue age and 58 has none: use its band's, or refuse or warn; not the ultimate rates unannounced. Row 57 gives 6.72 (sum over ten years of survival x q x Black-Scholes put on 1000, r 3%, vol 20%)
market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity:
  rider: gmdb
  period: year
  term: 10
  premium: 1000
  age: 58
  sex: male
  mortality: {table: {file: select-bands.xml}}
valuation: {}
# expect valuation.value = 6.72 +- 0.02
# warning select rates of the nearest
