# How error falls with the budget under GBM and under Heston.
name: options-study-model
market:
  per: year
  rate: 0.05
  gbm: {drift: 0.08, volatility: 0.2, spot: 100, assets: 1, correlation: 0.3}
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
    - field: model
      cases:
        - {name: gbm}
        - name: heston
          set:
            market.heston: {drift: 0.08, spot: 100, long_run_variance: 0.04, mean_reversion: 2, volatility_of_variance: 0.1, correlation: 0.3}
    - {field: procedure, values: [standard, regression, kernel]}
