# An accumulation benefit that renews every ten years, with a death benefit and a ratchet on anniversaries, for a life aged 60.
name: riders
market:
  per: year
  rate: 0.03
  gbm: {drift: 0.07, volatility: 0.16}
annuity:
  rider: gmab
  period: month
  term: 240
  renewal: 120
  premium: 1000
  gross_fee: 0.0025
  net_fee: 0.002
  ratchet: true
  ratchet_dates: anniversaries
  death_benefit: true
  age: 60
  mortality: {table: gompertz_makeham}
hedge: {strategy: delta}
scenarios: {count: 100000}
measures: [{cvar: 0.7}, {cvar: 0.98}]
