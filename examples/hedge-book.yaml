# A book hedged in two indices and two bonds by a network that does not rely on the drift. The result sets it beside delta_rho and a tuned band.
name: hedge-book
market:
  per: year
  curve:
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
annuity: # what the products share
  period: quarter
  gross_fee: 0.0035
  mortality: {table: gompertz_makeham}
  lapse: {model: dynamic, floor: 0.1, base: [{from: 0, rate: 0.005}, {from: 28, rate: 0.02}]}
book:
  file: policies-mixed.csv
  units: {elapsed: quarter, term: quarter}
  products:
    - name: life
      rider: glwb
      rider_fee: 0.00275
      roll_up: 0.0125
      ratchet: true
      ratchet_dates: anniversaries
      withdrawal_rates: [{from_age: 55, rate: 0.01}, {from_age: 65, rate: 0.0125}, {from_age: 75, rate: 0.015}]
    - {name: income, rider: gmib, rider_fee: 0.002, roll_up: 0.01, income_rate: 0.015, utilisation: 0.7}
    - {name: death, rider: gmdb, net_fee: 0.00075, ratchet: true, ratchet_dates: anniversaries}
    - {name: maturity, rider: gmmb, net_fee: 0.002, rebalance: true}
greeks: {key_rates: [5, 20]}
hedge: {strategy: deep, cost: 0.002, bond_cost: 0.0005, drift: robust} # Next quarter, add transfer: {from: POLICY_ID}
scenarios: {count: 5000}
