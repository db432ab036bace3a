"""The window's pages, described without importing them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PageEntry:
    """An entry describes a page to the sidebar and the manual, without importing it."""

    title: str
    maker: str  # a module of `pages`, and the class in it
    purpose: str
    chapter: str  # of the manual
    tables: str = ""  # those whose faults it can show


DATA, BOARD, SPECIALIST = "Data", "For the board", "Specialist"
FOLDED_AT_FIRST = (BOARD, SPECIALIST)
GROUPS = {
    "": (
        PageEntry(
            "Hierarchy",
            "hierarchy.HierarchyPage",
            "Today's risk and limits, and the proposal",
            "limits.md#hierarchy",
            "portfolios profit_points",
        ),
        PageEntry("Risk", "risk.RiskPage", "How bad losses can be, and who consumes the capital", "risk.md"),
        PageEntry(
            "Guarantee",
            "guarantee.GuaranteePage",
            "What the proposal promises, what that costs, and its track record",
            "limits.md#guarantee",
        ),
        PageEntry("Iso-risk", "isorisk.IsoRiskPage", "How two portfolios can share the capital", "limits.md#iso-risk"),
        PageEntry(
            "Reallocation",
            "reallocation.ReallocationPage",
            "The steps from today's limits to the proposal",
            "reallocation.md",
            "paths",
        ),
        PageEntry(
            "Settings",
            "settings.SettingsPage",
            "Capital, guarantee and risk model",
            "window.md#settings",
            "settings",
        ),
    ),
    DATA: (
        PageEntry(
            "Positions",
            "positions.PositionsPage",
            "What each book holds",
            "window.md#data",
            "positions min_positions max_positions",
        ),
        PageEntry(
            "Market data",
            "market.MarketPage",
            "Prices, returns, volatilities or P&L vectors",
            "window.md#data",
            "prices returns instruments correlations covariance pnl positions",
        ),
        PageEntry(
            "Correlations",
            "market.CorrelationsPage",
            "Correlations between the books, estimated or your own",
            "window.md#data",
            "book_correlations",
        ),
    ),
    BOARD: (
        PageEntry(
            "Stress",
            "stress.StressPage",
            "What the limits allow under other uses and correlations",
            "stress.md",
            "stress_correlations correlation_cases",
        ),
        PageEntry("Trade-off", "tradeoff.TradeOffPage", "Breach probability against use of capital", "tradeoff.md"),
        PageEntry("Review", "review.ReviewPage", "How the limits were used, and the backtest", "review.md", "usage"),
        PageEntry("Plans", "plans.PlansPage", "Named sets of limits, compared", "plans.md", "plans"),
    ),
    SPECIALIST: (
        PageEntry(
            "Constraints",
            "constraints.ConstraintsPage",
            "Strategic bounds on sizes, shares and turnover",
            "reallocation.md#strategic-constraints",
            "constraints",
        ),
        PageEntry(
            "Capital", "capital.CapitalPage", "Targets, regulatory capital and the efficient frontier", "capital.md"
        ),
        PageEntry(
            "Performance",
            "performance.PerformancePage",
            "The RAROC that the decision problem implies",
            "performance.md",
        ),
        PageEntry(
            "Simulation",
            "simulation.SimulationPage",
            "Assets and loans for the Monte Carlo model",
            "simulation.md",
            "assets loans migration forward_curves loan_values",
        ),
        PageEntry(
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
