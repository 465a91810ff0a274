# Right: terms of 10, 15 and 20 are years; months is the documented default for this heading, so at least warn. In years the liability is 22,050 (count x Black-Scholes put, r 3%, vol 20%, summed)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: month}
book: {file: term-years.csv}
# warning set book.units.term to year
