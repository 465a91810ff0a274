# Right: a grid of attained age by policy year, whose last column is the ultimate, can be used (or is named as a select table); liability 17.61 (sum over ten years of survival x q x Black-Scholes put on 1000, r 3%, vol 20%)
market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity:
  rider: gmdb
  period: year
  term: 10
  premium: 1000
  age: 65
  sex: male
  mortality: {table: {file: select-grid.csv}}
valuation: {}
# expect valuation.value = 17.61 +- 0.02
# warning suggest attained age
