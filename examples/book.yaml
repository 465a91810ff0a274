# The tail of a book of 400 made-up policies of four products, hedged as one. The measures default to the 70% and 98% CVaR.
name: book
market:
  per: month
  rate: 0.002
  regime_switching:
    regimes:
      - {mean_log_return: 0.0085, volatility: 0.035, leave: 0.04}
      - {mean_log_return: -0.02, volatility: 0.08, leave: 0.2}
annuity: # what the products share
  period: month
  gross_fee: 0.002
  net_fee: 0.001
  lapse: {model: dynamic, base: [{from: 0, rate: 0.002}, {from: 84, rate: 0.006}]}
  mortality:
    male: {gompertz_makeham: {b: 3.2e-6}} # or a published table: {file: t2581.xml}
    female: {gompertz_makeham: {b: 2.2e-6}}
book:
  file: policies.csv
  as_of: 2026-12-31
  products:
    - {name: DB, rider: gmdb, roll_up: 0.003, net_fee: 0.0005}
    - {name: MB, rider: gmmb, death_benefit: true}
    - {name: AB, rider: gmab, renewal: 120}
    - {name: WB, rider: gmwb, withdrawal_rate: 0.004, withdrawal_limit: balance, ratchet: true, ratchet_dates: anniversaries}
hedge: {strategy: delta, cost: 0.001}
scenarios: {count: 1000}
