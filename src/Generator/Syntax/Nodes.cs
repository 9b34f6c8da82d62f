using SafeFbsde.Generator.Algebra;

namespace SafeFbsde.Generator.Syntax;

/// <summary>An expression as written.</summary>
internal abstract record Node(Place Place);

internal sealed record NumberNode(Place Place, Number Value) : Node(Place);

/// <summary><c>x</c>, or <c>x[i, j]</c>.</summary>
internal sealed record NameNode(Place Place, string Name, IReadOnlyList<Node> Indices) : Node(Place);

internal sealed record CallNode(Place Place, Place NamePlace, string Name, IReadOnlyList<Node> Arguments) : Node(Place);

internal sealed record NegateNode(Place Place, Node Operand) : Node(Place);

/// <summary>Operands of one precedence, with a sign between each two. A long sum is one flat node, not a deep tree.</summary>
internal sealed record ChainNode(Place Place, IReadOnlyList<Node> Operands, IReadOnlyList<Token> Signs) : Node(Place)
{
    public bool IsComparison => Signs[0].Text is not ("+" or "-" or "*" or "/" or "^");
}

internal sealed record ListNode(Place Place, IReadOnlyList<Node> Items) : Node(Place);

/// <summary><c>e for i in 1..n</c>, inside a call or a list.</summary>
internal sealed record RepeatNode(Place Place, Node Body, IReadOnlyList<Loop> Loops) : Node(Place);

internal sealed record Loop(Token Name, Node From, Node To);
