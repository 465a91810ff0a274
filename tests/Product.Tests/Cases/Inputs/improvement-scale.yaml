# Right: refused or warned of, as the same thing in XTbML is: these are yearly improvement rates (they fall with age, to 0 from age 104), so there is no right liability
market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity:
  rider: gmdb
  period: year
  term: 10
  premium: 1000
  age: 65
  sex: male
  mortality: {table: {file: improvement-scale.csv}}
valuation: {}
# refusal fall with age, as rates of mortality improvement
