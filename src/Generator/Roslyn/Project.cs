using System.Text;
using Microsoft.CodeAnalysis.Diagnostics;
using SafeFbsde.Generator.Emit.CSharp;
using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Roslyn;

/// <summary>Where a project keeps its files, and the namespace that they go in.</summary>
internal sealed record Project(string RootNamespace, string Folder)
{
    public static Project From(AnalyzerConfigOptions options)
    {
        string Property(string name) => options.TryGetValue("build_property." + name, out string? value) ? value : "";
        string folder = Decode(Property("SafeFbsdeProjectDirBase64")) ?? Property("ProjectDir");
        return new Project(Property("RootNamespace"), SourceFile.Normalise(folder));
    }

    /// <summary>A file's class takes its name, and its namespace follows its folder as a C# file's would.</summary>
    public ClassName ClassOf(SourceFile file)
    {
        string path = SourceFile.Normalise(file.Path);
        string[] parts = path.Split('/');
        bool inside = Folder != "" && path.StartsWith(Folder + "/", StringComparison.Ordinal);
        IEnumerable<string> folders = inside ? parts.Take(parts.Length - 1).Skip(Folder.Split('/').Length) : [];
        IEnumerable<string> spaces = RootNamespace.Split('.').Where(part => part != "").Select(AsMsBuildDoes)
            .Concat(folders.Select(CSharpText.TypeName));
        string space = string.Join(".", spaces.Select(part => CSharpText.Keywords.Contains(part) ? "@" + part : part));
        string name = CSharpText.TypeName(parts[^1].Substring(0, parts[^1].Length - FileModel.Extension.Length));

        // A class of either name would hide a namespace from the user's own code.
        return new ClassName(space, name is "System" or "SafeFbsde" ? name + "Model" : name);
    }

    /// <summary>SafeFbsde.props encodes the folder, since Roslyn cuts a property at '#' or ';'.</summary>
    private static string? Decode(string base64)
    {
        try
        {
            return base64 == "" ? null : Encoding.UTF8.GetString(Convert.FromBase64String(base64));
        }
        catch (FormatException)
        {
            return null;
        }
    }

    /// <summary>The templates turn "my-app" into the namespace my_app.</summary>
    private static string AsMsBuildDoes(string part) =>
        (char.IsDigit(part[0]) ? "_" : "") + string.Concat(part.Select(c => CSharpText.IsIdentifierPart(c) ? c : '_'));
}
