# This analysis's sentences of the methods. report/methods.yaml explains the keys, and has the references.
model:recommended: The model recommended used support vector machines {{ cite("sklearn") }} on windows of 2.56 s.
model:lstm|model:lstm_search: The LSTM followed {{ cite("mcdaniel") }}.
body: Some models saw only the body's own acceleration, with all below 0.3 Hz removed as gravity.
