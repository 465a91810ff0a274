# Right: one heading is accepted for fund as for every other field (the reader's own message says to set it 'to one of' the headings). Liability 12,060 (count x Black-Scholes put, r 3%, vol 20%, summed)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: month, term: 120}
book: {file: fund-name.csv, columns: {fund: cash value}}
# expect valuation.value = 12060 +- 12.1
# silent
