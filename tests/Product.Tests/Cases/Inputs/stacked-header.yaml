# Right: the message says to set series and lists the headings (P is the nominal price; with --series P: mean_log_return -0.007644, volatility 0.035148 (NumPy mean and population sd of the log returns))
# command calibrate stacked-header.xls
# refusal set series to one of 'P', 'CPI', 'Deflated Price', 'Reinvested Price'
