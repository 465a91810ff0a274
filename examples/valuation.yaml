# The liability and dollar delta of a maturity benefit (GMMB) four years in, under a market given per year.
name: valuation
market:
  per: year
  rate: 0.03
  gbm: {drift: 0.07, volatility: 0.18}
annuity: {rider: gmmb, period: month, term: 120, premium: 1000, gross_fee: 0.002, net_fee: 0.001}
valuation: {period: 48, fund: 850, guarantee: 1000}
procedure: {standard: {inner: 2000000}}
