using SafeFbsde.TestSupport;

namespace SafeFbsde.Cli.Tests;

/// <summary>What a stored policy and a stopped run make of an edited model.</summary>
public sealed class ChangedModelTests : Workspace
{
    private const string Text = """
        param sigma = 0.1, near = 0.9
        state x, y
        control u in [-5, 5]
        noise w
        x' = u + sigma*w
        y' = x - 0.5*y
        watch close: x <= near
        keep wall: x <= 1
        start x = 0.1
        cost running (x - 2)^2 + x*y + 0.01*u^2
        cost terminal y^2
        horizon 0.5 step 0.05
        train batch = 16, iterations = 2, hidden = 4
        """;

    [Fact]
    public void APolicyFitsAModelThatDiffersInNothingItDependsOn()
    {
        Policy policy = Trained();
        (string Old, string New)[] edits =
        [
            ("0.5*y", ".5*y"), ("sigma = 0.1", "sigma = 0.3"), ("y' = x - 0.5*y", "let leak = y/2\ny' = x - leak"),
            ("watch close", "param top = 3\nwatch other: y*x <= top\nwatch close"), ("param sigma", "let early = y*x\nparam sigma"),
        ];
        string[] texts = [Text, Text.Replace(", near = 0.9", "").Replace("watch close: x <= near", ""), .. edits.Select(Edit)];
        double[] controls = [.. Models.CompileAll(texts).Select(system =>
        {
            double[] u = new double[1];
            new Controller(policy, policy.Configure(system)).Step([0.9, 0.2], u);
            return u[0];
        })];
        Assert.All(controls, control => Assert.Equal(controls[0], control));
    }

    [Fact]
    public void APolicyNamesThePartThatDiffers()
    {
        Policy policy = Trained();
        (string Old, string New, string Named)[] edits =
        [
            ("0.5*y", "0.6*y", "the equation of y"), ("x - 0.5*y", "0.5*y - x", "the equation of y"),
            ("sigma*w", "near*w", "the equation of x"), ("u + sigma", "2*u + sigma", "the equation of x"),
            ("[-5, 5]", "[-5, inf]", "the control limits"), ("x <= 1", "x <= 1 with risk = 0.1", "keep 'wall'"),
            ("keep wall", "watch wall", "keep 'wall' (removed)"), ("start", "barrier b: 3 - x\nstart", "barrier 'b' (added)"),
            ("0.01*u", "0.02*u", "the running cost"), ("terminal y^2", "terminal y^4", "the terminal cost"),
            ("0.5 step 0.05", "1 step 0.1", "the horizon or its step"), ("x = 0.1", "x = 0.2", "the start"),
            ("state x, y", "state y, x", "the states, the start"), ("noise w", "noise w, v", "the noises"),
        ];
        SdeSystem[] systems = Models.CompileAll([.. edits.Select(edit => Edit((edit.Old, edit.New)))]);
        Assert.All(edits.Zip(systems), pair => Assert.Contains(
            $" in {pair.First.Named}. ", Assert.Throws<ModelException>(() => policy.Configure(pair.Second)).Message));
    }

    [Fact]
    public void ARunResumesWithANewDefaultButNotWithANewWatch()
    {
        Trained();
        Resume(Edit(("start", "watch low: y >= -1\nstart"))).IsRefusal("in watch 'low' (added). ");
        Resume(Edit(("watch close: x <= near\nkeep wall: x <= 1", "keep wall: x <= 1\nwatch close: x <= near"))).IsRefusal("the order");
        Resume(Edit(("sigma = 0.1", "sigma = .3"))).Done();
        Assert.Equal(0.1, Policy.Load(At("run")).Parameters["sigma"]);
    }

    [Fact]
    public void TheToolCompilesTheTextOfAVersionOneRunAndTheLibraryComparesIt()
    {
        string fixtures = Path.Combine(Models.Root, "tests", "Runs.Tests", "Fixtures", "v1");
        Directory.CreateDirectory(At("run"));
        Array.ForEach(Directory.GetFiles(Path.Combine(fixtures, "stopped")), path => File.Copy(path, At("run", Path.GetFileName(path))));
        string text = File.ReadAllText(At("run", "model.sde")), respelt = text.Replace("0.3*w", ".3*w");
        Resume(text.Replace("0.3*w", "0.4*w")).IsRefusal("in the equation of x. ");
        Resume(respelt).Done();

        var policy = Policy.Load(Path.Combine(fixtures, "finished"));
        policy.Configure(Models.Compile(text + "\n# A remark."));
        Assert.Contains("in the text", Assert.Throws<ModelException>(() => policy.Configure(Models.Compile(respelt))).Message);
    }

    private static string Edit((string Old, string New) edit)
    {
        Assert.Contains(edit.Old, Text);
        return Text.Replace(edit.Old, edit.New);
    }

    private Outcome Resume(string text) => Tool("train", Write("Model.sde", text), "--out", At("run"), "--resume", "--no-report");

    private Policy Trained()
    {
        Resume(Text).Done();
        return Policy.Load(At("run"));
    }
}
