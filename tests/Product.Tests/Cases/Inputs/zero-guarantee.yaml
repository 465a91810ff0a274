# Right: no row has a guarantee (the file is from before the benefit base is set): warn. With guarantee = fund at issue it is 20,216 (count x Black-Scholes put, r 3%, vol 20%, summed)
market: {per: year, rate: 0.03, gbm: {drift: 0.06, volatility: 0.2}}
annuity: {rider: gmmb, period: month, term: 120}
book: {file: zero-guarantee.csv}
# warning the guarantee is 0
