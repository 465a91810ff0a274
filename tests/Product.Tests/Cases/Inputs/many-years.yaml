# Right: the message names the Year column as the cause and a setting picks a year; for 2017, liability 18.30 (sum over ten years of survival x q x Black-Scholes put on 1000, r 3%, vol 20%)
market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity:
  rider: gmdb
  period: year
  term: 10
  premium: 1000
  age: 65
  sex: male
  mortality: {table: {file: many-years.csv}}
valuation: {}
# refusal 'Year'.* set year to one of 2016, 2017
