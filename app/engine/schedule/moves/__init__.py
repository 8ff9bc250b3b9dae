"""What moving one service of a plan would cost or break, while all the others stay.

    services, prices                  every day that every service could take, and its cost
    holds, own_rules, shared_rules    what forbids those days
    leeway                            from these: how far each can move, and what holds it
    one_move                          a planner's move, judged by the checker

A move costs what it adds to the expected cost, with set-up costs, and to any charge for wear. The
charges for caution and for change only steer the search, and are no money.
"""
