"""The window's pages, described without importing them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    title: str
    maker: str  # a module of this package, and the class in it
    purpose: str
    chapter: str  # of the manual
    tables: str = ""  # those whose faults it can show


DATA, BOARD, SPECIALIST = "Data", "For the board", "Specialist"
FOLDED_AT_FIRST = (BOARD, SPECIALIST)
GROUPS = {
    "": (
        Entry(
            "Hierarchy",
            "hierarchy.HierarchyPage",
            "Today's risk and limits, and the proposal",
            "window.md#hierarchy",
            "portfolios profit_points",
        ),
        Entry("Risk", "risk.RiskPage", "How bad losses can be, and who consumes the capital", "allocation.md"),
        Entry(
            "Guarantee",
            "guarantee.GuaranteePage",
            "What the proposal promises, and what each bound costs",
            "window.md#guarantee",
        ),
        Entry("Iso-risk", "isorisk.IsoRiskPage", "How two portfolios can share the capital", "window.md#iso-risk"),
        Entry(
            "Reallocation",
            "reallocation.ReallocationPage",
            "The steps from today's limits to the proposal",
            "reallocation.md",
            "paths",
        ),
        Entry(
            "Settings",
            "settings.SettingsPage",
            "Capital, guarantee and risk model",
            "window.md#settings",
            "settings",
        ),
    ),
    DATA: (
        Entry(
            "Positions",
            "positions.PositionsPage",
            "What each book holds",
            "window.md#data",
            "positions min_positions max_positions",
        ),
        Entry(
            "Market data",
            "market.MarketPage",
            "Prices, returns, volatilities or P&L vectors",
            "window.md#data",
            "prices returns instruments correlations covariance pnl positions",
        ),
        Entry(
            "Correlations",
            "market.CorrelationsPage",
            "Correlations between the books, estimated or your own",
            "window.md#data",
            "book_correlations",
        ),
    ),
    BOARD: (
        Entry(
            "Stress",
            "stress.StressPage",
            "What the limits allow under other uses and correlations",
            "stress.md",
            "stress_correlations correlation_cases",
        ),
        Entry("Trade-off", "tradeoff.TradeOffPage", "Breach probability against use of capital", "trade-off.md"),
        Entry("Review", "review.ReviewPage", "How the limits were used, and the backtest", "review.md", "usage"),
        Entry("Plans", "plans.PlansPage", "Named sets of limits, compared", "review.md#plans", "plans"),
    ),
    SPECIALIST: (
        Entry(
            "Constraints",
            "constraints.ConstraintsPage",
            "Strategic bounds on sizes, shares and turnover",
            "reallocation.md#strategic-constraints",
            "constraints",
        ),
        Entry("Capital", "capital.CapitalPage", "Targets, regulatory capital and the efficient frontier", "capital.md"),
        Entry(
            "Performance",
            "performance.PerformancePage",
            "The RAROC that the decision problem implies",
            "performance-measures.md",
        ),
        Entry(
            "Simulation",
            "simulation.SimulationPage",
            "Assets and loans for the Monte Carlo model",
            "simulation.md",
            "assets loans migration forward_curves loan_values",
        ),
        Entry(
            "Peer panel",
            "peers.PeersPage",
            "Correlations between business lines from other banks' returns",
            "peers.md",
            "peer_returns peer_mix",
        ),
    ),
}
ENTRIES = {entry.title: entry for entries in GROUPS.values() for entry in entries}
FIRST = next(iter(ENTRIES))
