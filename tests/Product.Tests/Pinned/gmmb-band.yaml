market: {per: year, rate: 0.03, gbm: {drift: 0.07, volatility: 0.2}}
annuity: {rider: gmmb, period: month, term: 24, premium: 1000}
hedge: {strategy: band, cost: 0.01, band: {ratio: 1, width: 0.05}}
scenarios: {count: 200}
