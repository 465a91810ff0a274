# How error falls with the budget as assets are added.
name: options-study-dimension
market:
  per: year
  rate: 0.05
  gbm: {drift: 0.08, volatility: 0.1, spot: 100, assets: 1, correlation: 0.3}
options:
  horizon: 0.06
  step: 0.02
  positions:
    - {type: european, right: call, strike: 90, maturity: 1}
    - {type: european, right: call, strike: 100, maturity: 1}
    - {type: european, right: call, strike: 110, maturity: 1}
measures: [{cvar: 0.9}]
audit: none
study:
  repetitions: 30
  budgets: [10000, 40000, 160000, 640000]
  sweep:
    - {field: market.gbm.assets, values: [1, 2, 5, 10, 20]}
    - {field: procedure, values: [standard, regression, kernel]}
