# Right: the message lists the file's tables and a setting picks one; for 'Healthy annuitant', liability 18.30 (sum over ten years of survival x q x Black-Scholes put on 1000, r 3%, vol 20%)
market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity:
  rider: gmdb
  period: year
  term: 10
  premium: 1000
  age: 65
  sex: male
  mortality: {table: {file: several-tables.xml}}
valuation: {}
# refusal set table_name .* 'Employee', 2 'Healthy annuitant'
