# The Greek surface beside the thesis's networks on a book. Every pilot has about the same number of inner path steps.
name: study-book-metamodels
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
  valuation_paths: 1000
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
hedge: {strategy: delta_rho}
scenarios: {count: 2000}
procedure: single_stage
study:
  repetitions: 3
  sweep:
    - field: procedure.single_stage
      cases:
        - name: greek_surface
          set: {procedure.single_stage: {pilot_states: 295000, pilot_inner: 32}}
        - name: fnn
          set:
            procedure.single_stage: {pilot_scenarios: 2000, pilot_inner: 1, metamodel: {kind: fnn}}
            audit_sample: {scenarios: 60, inner: 32}
        - name: rnn
          set:
            procedure.single_stage: {pilot_scenarios: 2000, pilot_inner: 1, metamodel: {kind: rnn}}
            audit_sample: {scenarios: 60, inner: 32}
        - name: lstm
          set:
            procedure.single_stage: {pilot_scenarios: 2000, pilot_inner: 1, metamodel: {kind: lstm}}
            audit_sample: {scenarios: 60, inner: 32}
