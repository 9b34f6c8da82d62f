namespace SafeFbsde.Generator.Emit.CSharp;

/// <summary>The class that a model becomes.</summary>
/// <param name="Namespace">As written in code; empty for the global one.</param>
/// <param name="Name">Without any '@'.</param>
/// <param name="Modifiers">"public sealed " for a file; empty where the user's own declaration gives them.</param>
/// <param name="Containers">The declarations of the types around it, outermost first, joined by '|'.</param>
internal sealed record ClassName(string Namespace, string Name, string Modifiers = "public sealed ", string Containers = "")
{
    public string FullName =>
        string.Join(".", new[] { Namespace }.Concat(Around.Select(header => header.Split(' ')[^1])).Append(Name).Where(part => part != ""))
            .Replace("@", "");

    private string[] Around => Containers.Split(['|'], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Prints one part of the class.</summary>
    public void Declare(CodeWriter code, string baseType, Action writeComment, Action writeMembers)
    {
        string[] scopes = Namespace == "" ? Around : ["namespace " + Namespace, .. Around];
        code.Gap();
        Array.ForEach(scopes, scope => code.Open(scope));
        writeComment();
        code.Open($"{Modifiers}partial class {CSharpText.Escape(Name)} : {baseType}");
        writeMembers();
        code.Close();
        Array.ForEach(scopes, _ => code.Close());
    }
}
