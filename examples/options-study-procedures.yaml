# Every procedure's error against its budget and its time, on one asset.
name: options-study-procedures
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
measures: [{tracking_error: 5.7133}]
audit: none
study:
  repetitions: 30
  budgets: [10000, 20000, 40000, 160000, 640000]
  sweep:
    - field: procedure
      cases:
        - {name: exact, set: {procedure: exact}}
        - {name: standard, set: {procedure: standard}}
        - {name: regression, set: {procedure: regression}}
        - {name: knn, set: {procedure: knn}}
        - {name: kernel, set: {procedure: kernel}}
        - {name: krr, set: {procedure: krr}}
        - {name: likelihood_ratio, set: {procedure: {likelihood_ratio: {budget: 40000}}}}
        - {name: multilevel, set: {procedure: multilevel}}
