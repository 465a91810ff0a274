# How error falls with the budget on each of the chapter's five portfolios.
name: options-study-type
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
    - field: portfolio
      cases:
        - {name: european}
        - name: asian
          set:
            market.gbm.volatility: 0.3
            options.positions:
              - {type: geometric_asian, right: call, strike: 90, maturity: 1}
              - {type: geometric_asian, right: call, strike: 100, maturity: 1}
              - {type: geometric_asian, right: call, strike: 110, maturity: 1}
        - name: up-and-out
          set:
            market.gbm.volatility: 0.2
            options.positions:
              - {type: barrier, up_and_out: 120, right: call, strike: 90, maturity: 1}
              - {type: barrier, up_and_out: 120, right: call, strike: 100, maturity: 1}
              - {type: barrier, up_and_out: 120, right: call, strike: 110, maturity: 1}
        - name: down-and-out
          set:
            market.gbm.volatility: 0.2
            options.positions:
              - {type: barrier, down_and_out: 90, right: call, strike: 90, maturity: 1}
              - {type: barrier, down_and_out: 90, right: call, strike: 100, maturity: 1}
              - {type: barrier, down_and_out: 90, right: call, strike: 110, maturity: 1}
        - name: barrier puts
          set:
            market.gbm.volatility: 0.2
            market.rate: 0.03
            options.horizon: 0.019230769
            options.step: null
            options.positions:
              - {type: barrier, right: put, strike: 101, maturity: 0.083333333, down_and_out: 91, live_from: 0.019230769, quantity: 1}
              - {type: barrier, right: put, strike: 110, maturity: 0.083333333, down_and_out: 100, live_from: 0.019230769, quantity: 1}
              - {type: barrier, right: put, strike: 114.5, maturity: 0.083333333, down_and_out: 104.5, live_from: 0.019230769, quantity: -1}
    - {field: procedure, values: [standard, regression, kernel]}
