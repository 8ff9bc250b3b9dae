"""Models of life, repair and wear, fitted to a plant's records by maximum likelihood.

subject      records                    fit          search                without a model
lifetimes    lives                      lifetime     likelihood, families  survival_curve
repairs      histories                  repairs      kijima, power_law     trend
wear         wear                       degradation
work orders  order_codes, order_events  work_orders

Lifetimes by mode and factor add `factor_design`, `modes_and_factors` and `joint_likelihood`.
"""
