"""What moving one service of a plan would cost or break, while all the others stay.

    services, prices, bars    every service of a plan, and every day that each could take, as arrays
    leeway                    from those: how far each can move, and what holds it
    one_move                  a planner's move, judged by the checker

A move costs what it adds to the expected cost, with set-up costs, and to any charge for wear. The
charges for caution and for change only steer the search, and are no money.
"""
