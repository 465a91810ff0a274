# Made-up policies in the layout of Gan and Valdez's public portfolio. Fees, roll-ups and withdrawals come from each row.
name: book-gan-valdez
market:
  per: year
  rate: 0.03
  gbm: {drift: 0.07, volatility: 0.16}
annuity:
  period: month
  withdrawal_limit: balance
  ratchet_dates: anniversaries
  mortality: {table: gompertz_makeham}
book:
  file: policies-gan-valdez.csv
  leave_out: true # for the income benefits in their whole portfolio, such as IBRP
  products:
    - {name: DBRP, rider: gmdb}
    - {name: DBRU, rider: gmdb}
    - {name: DBSU, rider: gmdb, ratchet: true}
    - {name: ABRP, rider: gmab}
    - {name: ABRU, rider: gmab}
    - {name: ABSU, rider: gmab, ratchet: true}
    - {name: MBRP, rider: gmmb}
    - {name: MBRU, rider: gmmb}
    - {name: MBSU, rider: gmmb, ratchet: true}
    - {name: WBRP, rider: gmwb}
    - {name: WBRU, rider: gmwb}
    - {name: WBSU, rider: gmwb, ratchet: true}
    - {name: DBAB, rider: gmab, ratchet: true, death_benefit: true}
    - {name: DBMB, rider: gmmb, ratchet: true, death_benefit: true}
    - {name: DBWB, rider: gmwb, ratchet: true, death_benefit: true}
hedge: {strategy: delta}
scenarios: {count: 1000}
procedure: {standard: {inner: 20}}
