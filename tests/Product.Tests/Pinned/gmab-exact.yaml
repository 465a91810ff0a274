market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity:
  rider: gmab
  period: month
  term: 72
  renewal: 36
  premium: 1000
  death_benefit: true
  age: 60
  mortality: {table: gompertz_makeham}
hedge: {strategy: delta}
procedure: exact
scenarios: {count: 200}
