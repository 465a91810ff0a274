# How error falls with the budget for each of the five measures. The threshold is the 90% VaR.
name: options-study-measure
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
measures: [{tracking_error: 5.7133}, {mean_excess: 5.7133}, {exceedance: 5.7133}, {var: 0.9}, {cvar: 0.9}]
audit: none
study:
  repetitions: 30
  budgets: [10000, 40000, 160000, 640000]
  sweep:
    - {field: procedure, values: [standard, regression, kernel]}
