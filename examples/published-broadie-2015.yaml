# Broadie, Du and Moallemi (2015): the value and the 95% VaR of three down-and-out puts.
name: published-broadie-2015
market:
  per: year
  rate: 0.03
  gbm: {drift: 0.08, volatility: 0.2, spot: 100}
options:
  horizon: 0.019230769
  positions:
    - {type: barrier, right: put, strike: 101, maturity: 0.083333333, down_and_out: 91, live_from: 0.019230769, quantity: 1}
    - {type: barrier, right: put, strike: 110, maturity: 0.083333333, down_and_out: 100, live_from: 0.019230769, quantity: 1}
    - {type: barrier, right: put, strike: 114.5, maturity: 0.083333333, down_and_out: 104.5, live_from: 0.019230769, quantity: -1}
scenarios: {count: 2000000}
procedure: exact
measures: [{var: 0.95}]
