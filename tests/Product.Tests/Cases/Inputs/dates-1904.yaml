# Right: the workbook counts days from 1904, marked date1904="true" as LibreOffice writes it; the policy has nine years left
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: month}
book: {file: dates-1904.xlsx, as_of: 2026-12-31}
# expect valuation.value = 134.922 +- 0.1
# silent
