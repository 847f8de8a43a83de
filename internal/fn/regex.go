package fn

func regexFunctions() []entry { return nil }
