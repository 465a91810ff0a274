# A new lifetime withdrawal benefit on two funds, under Hull-White: its liability, and its Greeks by index and key rate.
name: lifetime-withdrawal
market:
  per: year
  curve: # or a published one: {file: par-yields.csv, date: 2026-06-30}
    zero_rates: [{years: 1, rate: 0.031}, {years: 10, rate: 0.04}, {years: 30, rate: 0.042}]
  hull_white: {mean_reversion: 0.05, volatility: 0.01}
  indices:
    - {name: stocks, risk_premium: 0.04, volatility: 0.17}
    - {name: bonds, risk_premium: 0.01, volatility: 0.05}
  correlations:
    - {between: [stocks, bonds], value: 0.1}
    - {between: [bonds, rate], value: -0.6}
funds: # Fees are for a period, which here is a quarter.
  - {name: growth, mix: {stocks: 1}, fee: 0.0015}
  - {name: balanced, mix: {stocks: 0.5, bonds: 0.5}, fee: 0.0012}
annuity:
  rider: glwb
  period: quarter
  premium: 100000
  allocation: {growth: 0.4, balanced: 0.6}
  age: 60
  first_withdrawal_age: 67
  withdrawal_rates: [{from_age: 55, rate: 0.01}, {from_age: 65, rate: 0.0125}, {from_age: 75, rate: 0.015}]
  roll_up: 0.0125
  ratchet: true
  ratchet_dates: anniversaries
  gross_fee: 0.0035
  rider_fee: 0.00275
  mortality: {table: gompertz_makeham}
  lapse: {model: dynamic, floor: 0.1, base: [{from: 0, rate: 0.005}, {from: 28, rate: 0.02}]}
valuation: {}
procedure: {standard: {inner: 100000}}
greeks: {key_rates: [2, 10, 30], vega: true}
