namespace MyNamespace.Tests;

public class CartTests
{
    // When the model changes, this writes a .received.txt file. Read it, and rename it to .verified.txt if it is right.
    [Fact]
    public Task Derivation() => Verify(new Cart().Info.Derivation);
}
